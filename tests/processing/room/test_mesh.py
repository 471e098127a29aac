import sys

import numpy as np
import pytest

from processing.errors import InputError
from processing.room.geometry import area_vectors
from processing.room.keys import WALLS
from processing.room.mesh_files import read_drawing
from processing.room.tracing import first_hits, trace
from tests.processing.room.scenes import SIZE, any_directions, celsius, leaving, room, surface

pytest.importorskip("embreex")
DESK = (1, 1, 0), (2, 2, 1)


def sides(low=(0, 0, 0), high=SIZE):
    """Named quadrilaterals, which face inwards."""
    faces = []
    for number, name in enumerate(WALLS):
        axis, top = divmod(number, 2)
        unit = np.roll([[top, 0, 0], [top, 1, 0], [top, 1, 1], [top, 0, 1]], axis, axis=1)
        faces.append((name, (low + unit * np.subtract(high, low))[:: 1 - 2 * top]))
    return faces


def solid(low, high, turn=-1):
    return [("thing", corners[::turn]) for _, corners in sides(low, high)]


def obj(faces, word="g"):
    lines = ["mtllib absent.mtl"]
    for name, corners in faces:
        lines += [f"{word} {name}", *("v {} {} {}".format(*each) for each in corners)]
        lines.append("f " + " ".join(f"{at}//1" for at in range(-len(corners), 0)))
    return "\r\n".join(lines)


@pytest.fixture
def meshed(tmp_path):
    def build(faces, rest=None, word="g", encoding="utf-8", **keys):
        (tmp_path / "room.obj").write_bytes(obj(faces, word).encode(encoding))
        extra = {name: rest or surface() for name, _ in faces if name not in WALLS}
        mesh = {"files": tmp_path / "room.obj", **keys}
        return room(rest, {"mesh": mesh}, **extra | {"ceiling": surface(60)})

    return build


def test_a_mesh_agrees_with_the_box(meshed):
    glossy = surface([15, 30], 0.4, heights_m=[0, 2], specular=0.6, exponent=30)
    box = room(
        glossy, {"blocks": {"thing": {"corners_m": DESK}}}, thing=glossy, ceiling=surface(60)
    )
    mesh = meshed(sides() + solid(*DESK), glossy)
    rays = [3, 1, 1.2], any_directions(300), 16, 0
    one, other = (celsius(trace(each, *rays).exitance_w_m2) for each in (box, mesh))
    assert np.percentile(np.abs(one - other), 90) < 0.001
    points = np.random.default_rng(0).uniform(-0.2, 4, (2000, 3))
    assert np.array_equal(mesh.is_inside(points), box.is_inside(points))


def test_the_view_factor_holds_in_millimetres_far_from_the_origin(meshed):
    far = np.array([5e5, 4e6, 0])
    faces = [(name, 1000 * (corners + far)[:, [0, 2, 1]] * [1, 1, -1]) for name, corners in sides()]
    scene = meshed(faces, word="usemtl", encoding="utf-16", unit="mm", up="y")
    places, directions = leaving("floor", 2**16)
    hits = first_hits(scene, places + far, directions)
    assert np.mean(hits.surface == 5) == pytest.approx(0.292074, abs=1e-3)


def test_t_junctions_screens_sunk_furniture_and_thick_walls_pass(meshed):
    floor = [sides((0, 0, 0), (1.7, 3, 1))[4], sides((1.7, 0, 0), SIZE)[4]]
    screen = [("screen", sides((3, 0, 0), (4, 2, 2))[0][1])]
    things = solid((1, 1, -0.1), (2, 2, 1)) + solid((-1, -1, -1), (5, 4, 3))
    scene = meshed([*sides()[:4], sides()[5], *floor, *screen, *things], word="o")
    points = [[2.9, 1, 1], [3.1, 1, 1], [1.5, 1.5, 0.5], [4.5, 1, 1]]
    assert scene.is_inside(points).tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("faces", "words"),
    [
        ([(name, corners[::-1]) for name, corners in sides()], "the mesh is inside out"),
        ([("west", sides()[0][1][::-1]), *sides()[1:]], "inside out: .west"),
        (sides() + solid((1, 1, 0.5), (2, 2, 1), 1), "inside out: .thing"),
        ([*sides()[:5], sides(high=(2, 3, 2.5))[5]], "leaks"),
        ([*sides()[:5], sides(high=(3.999, 3, 2.5))[5]], r"leaks.*near \[4, 1.5, 2.5\]"),
        ([*sides(), ("window", sides((0, 1, 1), (1, 2, 2))[0][1])], "either might be seen"),
        (sides()[1:], "no part of the room is called .west"),
        (sides(high=(4000, 3000, 2500)), "Check its unit"),
    ],
)
def test_a_faulty_mesh_is_refused(meshed, faces, words):
    with pytest.raises(InputError, match=words):
        meshed(faces)


def test_a_room_drawn_as_a_solid_can_be_flipped(meshed):
    scene = meshed([(name, corners[::-1]) for name, corners in sides()], flip=True)
    assert scene.is_inside([1, 1, 1])


def test_stl_surfaces_are_named_by_solid_or_by_file(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)  # slow to load, and trimesh can do without
    trimesh = pytest.importorskip("trimesh")
    text = ""
    for name, corners in sides():
        wall = trimesh.Trimesh(corners, [[0, 1, 2], [0, 2, 3]], metadata={"name": name})
        wall.export(tmp_path / f"{name}.stl")
        text += wall.export(file_type="stl_ascii")
    (tmp_path / "all.STL").write_text(text, encoding="utf-8")
    for files in tmp_path / "all.STL", [tmp_path / f"{name}.stl" for name in WALLS]:
        hits = first_hits(room(keys={"mesh": {"files": files}}), [1, 1, 1], np.eye(3))
        assert hits.surface.tolist() == [1, 3, 5]


@pytest.mark.parametrize("first", range(7))
def test_a_concave_face_keeps_its_area(tmp_path, first):
    outline = [[0, 0], [2, 0], [4, 0], [4, 1], [1, 1], [1, 3], [0, 3]]
    corners = np.roll(np.pad(outline, ((0, 0), (0, 1))), first, axis=0)
    (tmp_path / "l.obj").write_text(obj([("floor", corners)]), encoding="utf-8")
    areas = area_vectors(read_drawing(tmp_path / "l.obj").triangles)[:, 2]
    assert areas.sum() == np.abs(areas).sum() == 6


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.obj", b"v 0 0 0\nv 1,5 0 0", "line 2: a vertex needs"),
        ("a.obj", b"v 0 0 0\nf 1 2 3", "line 2: this face names"),
        ("a.obj", b"", "no faces"),
        ("a.stl", bytes(80) + b"\5\0\0\0" + bytes(70), "cut short"),
        ("a.ply", b"ply", "Export the room as"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_drawing(tmp_path / name)


def test_a_missing_extra_is_named(meshed, monkeypatch):
    monkeypatch.setitem(sys.modules, "embreex.rtcore_scene", None)
    with pytest.raises(InputError, match=r"thermoptic\[room\]"):
        meshed(sides())
