import pytest

from jurat_devnet.lab.market.comments import Comment, read_comments
from jurat_node.system.errors import NodeError
from tests.functional.support import jurat

TABLE = 'ID,CONTENT,CLASS\n1,"Win; now, ""free""\nprizes",1\n2,Schön,0\n'


@pytest.mark.parametrize(
    "content",
    [
        TABLE.encode(),
        TABLE.replace("\n", "\r\n").encode("utf-16"),
        'Comments\n\nClass; Content\n1;"Win; now, ""free""\nprizes"\n;\n0;Schön'.encode(
            "utf-8-sig"
        ),
    ],
)
def test_comments_read_alike_however_they_were_saved(tmp_path, content):
    (tmp_path / "comments.CSV").write_bytes(content)
    expected = [Comment('Win; now, "free"\nprizes', True), Comment("Schön", False)]
    assert read_comments([tmp_path]) == expected


def test_a_bad_label_is_named_with_its_line(tmp_path):
    (tmp_path / "comments.csv").write_text(TABLE + "3,Hello,maybe\n")
    with pytest.raises(NodeError, match="line 5: CLASS is 'maybe'"):
        read_comments([tmp_path])


def test_the_lab_measures_what_can_be_worked_out_by_hand(tmp_path):
    (tmp_path / "comments.csv").write_text("CONTENT,CLASS\n" + "Prizes,1\nHello,0\n" * 10)
    sure = ["--accuracy", 1, "--juror-accuracy", 1, "--selection", "uniform", "--audit-share", 1]
    stakes = ["--self-upvote", 2, "--self-upvote", 60]
    small, large = jurat("lab", "market", tmp_path, "--design", "pool", *sure, *stakes)["runs"]
    assert (small["spam_hidden"], small["others_hidden"], large["spam_hidden"]) == (1, 0, 0)
    assert (small["audits"], small["jury_work_saved"]) == (10, 0.5)
    assert (small["spammer_cost"], small["spammer_expected_cost"]) == ("2", "2")
    assert large["spammer_cost"] == "50", "five bettors stake 10 each"


def test_the_lab_on_real_comments(shared_data):
    file = shared_data / "spam" / "Youtube01-Psy.csv"
    report = jurat("lab", "market", file, "--accuracy", 0.8, "--self-upvote", 0.5)
    [run] = report["runs"]
    assert (report["comments"], report["spam"]) == (350, 175)
    # A majority of five who are each right 80% of the time is right 94% of the time.
    assert run["spam_hidden"] == pytest.approx(0.94, abs=0.06)
    assert run["others_hidden"] == pytest.approx(0.06, abs=0.06)
    assert run["jury_work_saved"] > 0.95
