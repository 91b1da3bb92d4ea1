from nsumnet.output.progress import progress_bar, reporting_to


def nested_work():
    with progress_bar("Outer", 2) as advance:
        with progress_bar("Inner", 5) as inner:
            inner(5)
        advance(1)


def test_only_the_outermost_bar_is_drawn(capsys):
    nested_work()
    drawn = capsys.readouterr().err
    assert "Outer" in drawn
    assert "Inner" not in drawn


def test_a_listener_takes_the_place_of_the_bar(capsys):
    told = []
    with reporting_to(lambda *progress: told.append(progress)):
        nested_work()
        with progress_bar("Quick", 1, after=3600) as advance:
            advance(1)
    assert told == [("Outer", 0), ("Outer", 0.5), ("Outer", 1)]
    assert capsys.readouterr().err == ""
