from bankrisk_dagster.engine import remembered


def test_bytes_are_made_again_only_for_other_inputs_or_after_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(remembered, "_FILE", tmp_path / "remembered.json")

    def recalled(content, *inputs):
        return remembered.remembered_bytes("blank", lambda: content, *inputs)

    assert [recalled(b"first", 1), recalled(b"second", 1), recalled(b"third", 2)] == [b"first", b"first", b"third"]
    (path,) = tmp_path.iterdir()
    path.write_bytes(path.read_bytes()[:-3])
    assert recalled(b"fourth", 2) == b"fourth"
