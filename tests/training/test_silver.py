from collins._core.training.silver import curriculum


def test_gold_counts_twice_and_fills_half_of_the_last_epoch():
    *early, last = (sorted(epoch.tolist()) for epoch in curriculum(2, 6, 3))
    assert early == [[0, 0, 1, 1, 2, 3, 4, 5, 6, 7]] * 2
    assert last == [0, 1, 2, 5]


def test_with_no_silver_every_epoch_is_alike():
    assert [epoch.tolist() for epoch in curriculum(3, 0, 2)] == [[0, 1, 2]] * 2
