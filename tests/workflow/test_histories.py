from histories import Checkout, History


def test_after_any_history_results_equal_a_fresh_runs_and_no_shard_is_redone(tmp_path):
    History(Checkout(tmp_path), seed=0).live(steps_between_checks=4)
