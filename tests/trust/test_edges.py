import pytest

from jurat_devnet.lab.trust import ratings
from jurat_node.analysis.trust.edges import DateOrder, read_edges
from jurat_node.system.errors import NodeError
from jurat_protocol.params.trust import REAL
from jurat_protocol.trust.eigentrust import ALL_TRUST
from tests.functional.support import jurat, run_jurat

CLEAN = "a,b,5,100\nb,c,1,200\nb,d,-3,300\n"
SHARES = {"a": 0, "b": 1 / 1.8, "c": 0.8 / 1.8, "d": 0}


def shares_of(tmp_path, text, encoding="utf-8", order=None):
    (tmp_path / "edges").write_bytes(text.encode(encoding))
    edges = read_edges(tmp_path / "edges", order)
    return dict(zip(edges.accounts, edges.score("a", REAL)[:, 0] / ALL_TRUST, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n\r\n,,,\r\n"),
        "# From a data set\n% and another\n" + CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        "sep=;\nMy ratings;;;\nSOURCE;TARGET;RATING;TIME\na;b;0,5;1\nb;c;1;2\nb;d;-0,5;3\n",
        'Time,Note,To,From,Weight\n1,"x, y",b,a,1\n2,,c,b,+2\n3,,d,b,−1\n',
        "who,whom,opinion\n a , b , 1\n" + '"b","c"\nb,d,-1e0',
        "source,target,opinion\na,b,1\nb,c,1\nb,d,-1\n",
        "b,d,-1,2024-02-01\nb,d,1,31.01.2024 9:30\na,b,1,2024/1/1\nb,c,1,2024-01-01T00:00:00Z\n",
        "a,b\nb,c\nb,c\nb,b\nb,d,1\nb,d,0\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_people_save_them(tmp_path, text, encoding):
    assert shares_of(tmp_path, text, encoding) == pytest.approx(SHARES, abs=1e-8)


def test_the_order_of_a_date_is_asked_for_and_not_guessed(tmp_path):
    text = "a,b,1,01/01/2024\nb,c,1,01/02/2024\nb,c,-1,02/01/2024\n"
    with pytest.raises(NodeError, match=r"line 1: .*--date-order"):
        shares_of(tmp_path, text)
    assert shares_of(tmp_path, text, order=DateOrder.DAY_FIRST)["c"] > 0
    assert shares_of(tmp_path, text, order=DateOrder.MONTH_FIRST)["c"] == 0
    assert shares_of(tmp_path, text + "d,a,1,13/01/2024")["c"] > 0
    assert shares_of(tmp_path, text + "d,a,1,01/13/2024")["c"] == 0


@pytest.mark.parametrize("row", ["e", ",e,1", "d,e,high", "d,e,nan", "d,e,1,soon", "d,e,1,2,3"])
def test_a_bad_row_is_named_by_its_line(tmp_path, row):
    with pytest.raises(NodeError, match="line 6"):
        shares_of(tmp_path, f"# note\n{CLEAN}\n{row}\n")


def test_the_command(tmp_path):
    (path := tmp_path / "edges.csv").write_text(CLEAN)
    scores = jurat("trust", "score", "--edges", path, "--observer", "a")["scores"]
    assert {each["account"]: each["graph"] for each in scores} == pytest.approx(SHARES, abs=1e-8)
    refused = jurat("trust", "score", "--edges", path, "--observer", "c", status=1)
    assert refused["error"]["code"] == "nobody_trusted"


def test_a_file_from_excel_in_western_europe_is_read_with_a_note(tmp_path):
    text, runs = CLEAN.replace("c", "zoë"), []
    for content in (text.encode(), text.replace(",", ";").replace("\n", "\r\n").encode("cp1252")):
        (path := tmp_path / "edges.csv").write_bytes(content)
        runs.append(run_jurat("trust", "score", "--edges", path, "--observer", "a", "--json"))
    clean, from_excel = runs
    assert from_excel.stdout == clean.stdout
    assert "Windows-1252" in from_excel.stderr and not clean.stderr


def test_another_code_page_can_be_named_and_a_mixed_file_is_not_guessed_at(tmp_path):
    (path := tmp_path / "edges.csv").write_bytes("a;Łucja\n".encode("cp1250"))
    named = read_edges(path, encoding="cp1250")
    assert (named.accounts, named.guessed_encoding) == (["a", "Łucja"], None)
    with pytest.raises(NodeError, match="not an encoding"):
        read_edges(path, encoding="excel")
    path.write_bytes("a;zoë\n".encode() + "zoë;b\n".encode("cp1252"))
    with pytest.raises(NodeError, match=r"line 2: .*not valid UTF-8"):
        read_edges(path)


def test_real_ratings(shared_data):
    edges = read_edges(shared_data / "trust" / "soc-sign-bitcoinotc.csv")
    assert (len(edges.accounts), len(edges.ratings)) == (5_881, 35_592)
    assert ratings.compare_with_networkx(edges, "1") < 1e-6
    auc = ratings.measure_foresight(edges, "35")
    assert auc["peer"] == pytest.approx(0.65, abs=0.015) and auc["outlook"] >= 0.69


def test_the_benchmark_checks_its_own_results():
    figures = jurat("bench", "trust", "--accounts", 500, "--vouches", 3_000)
    assert figures["refresh_agrees"] and figures["largest_difference"] < 1e-6
