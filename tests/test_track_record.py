import pytest

import track_record


def test_rwandas_rows_of_the_record_come_from_its_survey(esphs):
    recorded = track_record.read_groups().query("survey == 'Rwanda 2011'").set_index("group")
    derived = track_record.summarised(esphs).set_index("group").loc[recorded.index]
    assert derived["mean_count"].tolist() == pytest.approx(recorded["mean_count"].tolist(), abs=1e-4)
    assert derived["log_se"].tolist() == pytest.approx(recorded["log_se"].tolist(), abs=5e-4)
