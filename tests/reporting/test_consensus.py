import pandas as pd

import nsumnet
from nsumnet.survey.declaration import redeclared


def test_the_report_leads_with_the_consensus(example, read_page, tmp_path):
    sources = pd.DataFrame(
        {
            "group": ["Men who have sex with men", "msm", "msm", "inject_drugs"],
            "source": ["<b>recapture</b>", "mapping", "clinic", "clinic"],
            "estimate": ["1,100 (900-1,400)", 900, None, None],
            "floor": [None, None, 4642, 300],
        }
    )
    page = read_page(nsumnet.report(redeclared(example, alike=False), tmp_path / "report.html", sources=sources))
    first = next(part for part in page.parts if "very probably" in part)
    assert "from 2 sources" in first
    assert "At least 4,642 are known to exist" in first
    assert "very probably between 4,700" in first
    assert "is above every source" in first
    assert page.row("<b>recapture</b>")[1:3] == ["1,100", "900 to 1,400"]
    assert any("forest plot" in attributes.get("alt", "") for _, attributes in page.tags)
