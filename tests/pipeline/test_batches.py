import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mcslib.pipeline.batches import RECORD, make_batches, record_batches
from mcslib.pipeline.inputs import InputFile

pytestmark = pytest.mark.usefixtures("here")


def files(sizes, first=0):
    return [InputFile("mc", f"f{k}", f"f{k}.root", k, muons) for k, muons in enumerate(sizes, first)]


@given(st.lists(st.integers(1, 300_000), min_size=2, max_size=300), st.integers(0, 10**6))
def test_every_file_once_and_a_change_touches_one_batch(sizes, seed):
    RECORD.unlink(missing_ok=True)
    given_files = files(sizes)
    batches = make_batches(given_files, 400)
    assert list(itertools.chain(*(batch.files for batch in batches.values()))) == given_files
    assert all(sum(file.megabytes for file in batch.files[1:-1]) <= 400 for batch in batches.values())
    record_batches(batches, 400)
    place = seed % len(sizes)
    before, after = given_files[:place], given_files[place + 1 :]
    for changed in (
        before + after,
        before + files([9**7], place) + after,
        before + files([5], 999) + given_files[place:],
    ):
        again = make_batches(changed, 400)
        assert len({batch.name for batch in set(again.values()) ^ set(batches.values())}) == 1


def test_small_files_share_jobs_unless_told_not_to():
    assert len(make_batches(files([50] * 2000), 400)) < 15
    assert len(make_batches(files([50] * 20), 0)) == 20
