import pytest

from app.errors import InvalidInput
from app.files.loads import LoadsOptions, read_loads
from app.limits import Limits


def read(text, **options):
    return read_loads(text.encode(), LoadsOptions(**options), Limits())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("24.5\n31\n", {}),
        ("ct\r\n24,5\r\n31\r\nUndetermined\r\n", {}),
        ("24,5\n31,0\n", {}),
        ("Ct\n2.45E+01\n3.1e1\n", {}),
        ("Last winter\nSample;N gene Cq\n11;24,5\n12;31\n13;\n", {}),
        ("Sample,Ct N,Ct IC\nA,24.5,28\nB,31,28\n", {"column": "Ct N"}),
        ("Sample,Ct N,Ct IC\nA,24.5,28\nB,31,28\n", {"target": "N"}),
        ("Well,Cycle,Rn\n" + "A1,1,0.5\n" * 200 + "[Results]\nWell,CT\nA1,24.5\nA2,31\n", {}),
        ("id,value\n11,24.5\n12,31\n", {"column": "2"}),
    ],
)
def test_a_column_of_cts_is_found(text, options):
    assert read(text, **options).cts == [24.5, 31]


def test_what_is_left_out_is_told():
    found = read("Sample,Ct\nA,24\nB,Undetermined\n")
    assert found.warnings[0] == "Left out 1 row with no Ct."
    assert [part.name for part in found.read.unused] == ["Sample"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Ct N,Ct IC\n24.5,28\n", "'Ct N', 'Ct IC' could each hold"),
        ("id,value\n11,24.5\n", "set `column`"),
        ("Ct\n24\nlate\n", "line 3, column 1: 'late'"),
        ("Ct\n24\n999\n", "'999' is not a Ct"),
        ("Ct\nUndetermined\n", "no Ct of a positive"),
    ],
)
def test_a_doubtful_file_is_refused(text, said):
    with pytest.raises(InvalidInput, match=said):
        read(text)


def test_a_long_record_is_thinned_without_shifting_it():
    found = read("Ct\n" + "20\n30\n30\n" * 10_000)
    assert (len(found.cts), round(sum(found.cts) / 20_000, 1)) == (20_000, 26.7)


POSITIVES = [round(20 + at * 0.31, 2) for at in range(50)]


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        ("Result", "Detected", "Not Detected"),
        ("Interpretation", "POSITIVE", "NEGATIVE"),
        ("Amp Status", "Amp", "No Amp"),
    ],
)
@pytest.mark.parametrize("late", ["40", "38.{}"])
def test_a_row_that_is_called_negative_is_no_positive(heading, yes, no, late):
    rows = [f"S{at},{yes},{ct}" for at, ct in enumerate(POSITIVES)]
    rows += [f"N{at},{no},{late.format(at)}" for at in range(950)]
    found = read("\n".join([f"Sample,{heading},Ct", *rows]))
    assert found.cts == POSITIVES
    assert "950" in " ".join(found.warnings)


def test_a_negative_that_may_be_another_tests_is_kept_and_told():
    found = read("Sample,Rapid,Ct\nA,pos,24.5\nB,neg,31\nC,neg,33\n")
    assert found.cts == [24.5, 31, 33]
    assert "'Rapid' says 'neg'" in found.warnings[0]


def test_the_last_cycle_is_no_ct():
    found = read("\n".join(map(str, ["Ct", *POSITIVES, *[45] * 20])))
    assert found.cts == POSITIVES
    assert "20 Cts are exactly 45" in found.warnings[-1]
    assert read("Ct\n38\n39\n39\n40\n40\n40\n").cts[-1] == 40


def test_controls_standards_and_flagged_wells_are_left_out():
    rows = ["A1,S1,N1,UNKNOWN,24.5,false", "A2,S2,N1,UNKNOWN,31,false", "A3,S3,N1,UNKNOWN,9,true"]
    rows += ["A4,,N1,STANDARD,20,false", "A5,NTC,N1,NTC,38,false", "A6,PC,N1,UNKNOWN,22,false"]
    text = "\n".join(
        ["Well,Sample Name,Target Name,Task,CT,Omit", *rows, "A1,S1,N2,UNKNOWN,26,false"]
    )
    assert read(text, target="N1").cts == [24.5, 31]
    with pytest.raises(InvalidInput, match="`target`"):
        read(text)


def test_samples_that_are_named_positive_are_no_controls():
    assert read("Sample,Ct\nPos 1,24.5\nPos 2,31\nPositive control,20\n").cts == [24.5, 31]


@pytest.mark.parametrize(
    "text",
    [
        "Sample,Cq\nSTD_100,33\nSTD_1000,29.6\nNTC,NA\n",
        "copies,ct\n10,36.1\n100,33\n1000,29.6\n0,0\n",
        "Quantity,Ct\n" + "1250,29\n2500,28\n5000,27\n" * 2,
    ],
)
def test_standards_are_no_positives(text):
    with pytest.raises(InvalidInput, match="holds standards"):
        read(text)


def test_a_measured_load_does_not_make_a_standard():
    assert read("Copies,Ct\n15320,24.5\n170,31\n88,32\n").cts == [24.5, 31, 32]
