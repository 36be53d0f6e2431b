import pytest

pytest.register_assert_rewrite("tests.readers.small")
