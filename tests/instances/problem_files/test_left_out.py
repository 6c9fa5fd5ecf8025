"""What a planner meant to count is never left out in silence."""

import pytest

import mqap
from mqap.instances.loading import read

from support.commands import mqap_command, refusal
from support.spreadsheets import write_workbook

SHEETS = {
    "Rooms": [["room", "x", "y"], ["G1", 0, 0], ["G2", 10, 0], ["G3", 30, 0], ["G4", 70, 0]],
    "Trips": [["from", "to", "trips"], ["Art", "Lab", 2], ["Lab", "Gym", 1]],
    "Today": [["department", "room"], ["Art", "G1"], ["Lab", "G3"], ["Gym", "G2"]],
}


@pytest.fixture
def book(workdir):
    def book(sheets):
        write_workbook(workdir / "school.xlsx", SHEETS | sheets)
        return "school.xlsx"

    return book


@pytest.mark.parametrize(
    ("sheets", "warning"),
    [
        (
            {
                "Moving costs": [
                    ["department", "cost", "refit"],
                    *([one, 1, 9] for one in ("Art", "Lab", "Gym")),
                ]
            },
            "the column 'cost' is used, and 'refit' is not",
        ),
        (
            {"Forbid": [["department", "room", "nor"], ["Lab", "G1", "G2"]]},
            "the column 'room' is used, and 'nor' is not",
        ),
        (
            {"Objectives": [["name", "flows"], ["walks", "Trips"]], "Fixed": [["Lab", "G3"]]},
            "the sheet 'Fixed' is not used",
        ),
    ],
)
def test_an_unused_column_or_sheet_is_a_warning(book, sheets, warning):
    assert read(book({})).warnings == []
    (said,) = read(book(sheets)).warnings
    assert warning in said


def test_a_rule_goes_on_under_or(book):
    instance = mqap.load(book({"Allow": [["department", "room", "or"], ["Lab", "G1", "G3"]]}))
    assert instance.allowed[instance.facilities.index("Lab")].tolist() == [1, 0, 1, 0]


def test_a_total_is_no_department(book):
    listed = [["department", "staff"], ["Gym", 1], ["Lab", 2], ["Art", 3], ["Total", 6]]
    assert mqap.load(book({"Departments": listed})).facilities == ("Gym", "Lab", "Art")


def test_a_fault_says_that_its_sheet_was_taken_for_an_objective(book):
    reasons = [["department", "room", "why"], ["Lab", "G3", "the fume hood"]]
    assert "The sheet is read as flows" in refusal("evaluate", book({"Cannot move": reasons}))


def test_each_column_of_rooms_is_a_layout(book, workdir):
    (workdir / "mine.csv").write_text("Department,Room,New room\nGym,G2,G4\nArt,G1,G1\nLab,G3,G2\n")
    rows = mqap_command("evaluate", book({}), "mine.csv").stdout.splitlines()[1:]
    assert rows == ["80,G1,G3,G2", "80,G1,G2,G4"]


def test_a_faulty_column_of_rooms_is_not_dropped(book, workdir):
    (workdir / "mine.csv").write_text("Team,A,B,C\nGym,G2,G4,G1\nArt,G2,G1,G2\nLab,G3,G2,G3\n")
    assert "(cell B3): 'G2' is taken twice" in refusal("evaluate", book({}), "mine.csv")


def test_picked_layouts_are_read_back_and_their_costs_checked(book, workdir):
    mqap.solve(book({}), islands=1, generations=5, out="run")
    best = mqap_command("evaluate", "school.xlsx", "run").stdout.splitlines()[1]
    assert best.startswith("40,")
    for name in ("picked.csv", "picked.xlsx"):
        mqap_command("pick", "run", "--layout", "1", "--out", name)
        run = mqap_command("evaluate", "school.xlsx", name)
        assert (run.returncode, run.stdout.splitlines()[1]) == (0, best)
    picked = workdir / "picked.csv"
    picked.write_bytes(picked.read_bytes().replace(b",40", b",39"))
    assert "Trips is 40, not 39" in mqap_command("evaluate", "school.xlsx", picked).stderr
    assert "Trips at most 80" in mqap_command("pick", "run", "--limit", "trips=today").stdout
