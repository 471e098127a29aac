"""The plan's form, built without a browser. The answers come from reading the same files."""

import pytest

from acquisition.campaigns.plan import CampaignPlan
from acquisition.sequences.kinds import CAMPAIGN, PLANS, plan_model
from processing.errors import InputError
from processing.text.document import Document, read_document
from thermoptic.starter import FILES

FOLDER = FILES / "plans"


@pytest.fixture(autouse=True)
def client():
    from nicegui import Client, ui  # here, or every worker would load it while collecting

    with Client(ui.page("/")) as client:
        yield client
    client.delete()


def form_of(given):
    from thermoptic.console.form import PlanForm

    return PlanForm(given["plan"], given, {}, lambda: None)


def field(client, name):
    (found,) = [it for it in client.elements.values() if it.props.get("aria-label") == name]
    return found


def model_of(kind):
    return CampaignPlan if kind == CAMPAIGN else plan_model(kind)


def parsed(form):
    keys = form.keys()
    return Document.from_data(keys, FOLDER).parse(model_of(keys["plan"]))


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.yaml")), ids=lambda path: path.name)
def test_an_untouched_form_gives_the_file_s_plan(path):
    document = read_document(path)
    from_file = document.parse(model_of(document.data["plan"]))
    from_form = parsed(form_of(document.data))
    assert from_form == from_file
    assert from_form.model_fields_set == from_file.model_fields_set


@pytest.mark.parametrize("kind", [*PLANS, CAMPAIGN])
def test_every_key_has_a_field_and_its_description(client, kind):
    from nicegui import ui

    assert form_of({"plan": kind}).keys() == {"plan": kind}
    texts = [it.text for it in client.elements.values() if isinstance(it, ui.label)]
    for name, key in model_of(kind).model_fields.items():
        if name != "plan":
            assert name in texts
            assert any(text.startswith(key.description.replace("`", "")) for text in texts)


def test_a_sweep_is_a_list_or_a_range(client):
    form = form_of({"plan": "brdf", "wavelength_um": "4"})
    field(client, "wavelength_um").set_value("3.50, 4")
    assert parsed(form).wavelength_um == (3.5, 4.0)
    field(client, "wavelength_um as a range").set_value(True)
    for name, typed in {"start": "3", "stop": "4", "step": "0.5"}.items():
        field(client, f"wavelength_um {name}").set_value(typed)
    assert parsed(form).wavelength_um.values() == (3.0, 3.5, 4.0)


def test_sections_lists_and_names_keep_what_was_typed(client):
    form = form_of({"plan": "campaign", "plans": ["brdf.yaml"], "samples": ["1.50", "007", "no"]})
    field(client, "sample").set_value("1.10")
    field(client, "every").set_value("2")
    plan = parsed(form)
    assert [sample.name for sample in plan.samples] == ["1.50", "007", "no"]
    assert (plan.reference.sample, plan.reference.every) == ("1.10", 2)


@pytest.mark.parametrize(
    ("name", "typed"),
    [("frames", "1"), ("frames", "many"), ("wavelength_um", "3,5"), ("regions", "{a: [")],
)
def test_a_wrong_value_is_refused_by_its_key(client, name, typed):
    form = form_of({"plan": "brdf", "wavelength_um": "4"})
    field(client, name).set_value(typed)
    with pytest.raises(InputError, match=name) as refusal:
        parsed(form)
    form.blame(str(refusal.value))
    (blamed,) = [it for it in client.elements.values() if "blamed" in it.classes]
    assert field(client, name) in blamed.descendants()


def test_a_file_s_slip_is_not_dropped(client):
    form = form_of({"plan": "atr", "Frame": "20"})
    with pytest.raises(InputError, match="Did you mean frames"):
        parsed(form)
    field(client, "frame").set_value("")
    assert parsed(form).frames == 500
