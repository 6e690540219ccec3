"""These run only where PyTorch is installed, which the requirements leave out for its size."""

from pathlib import Path

import numpy as np
import pytest

import hc_codec as hc

torch = pytest.importorskip("torch")
peer = pytest.importorskip("safetensors.torch")


def test_tensors_are_those_of_safetensors():
    names = ["bfloat16", "float16", "float32", "float8_e4m3fn", "int64", "bool", "complex64"]
    tensors = {name: (torch.rand(6, 5) * 9).to(getattr(torch, name)) for name in names}
    tensors |= {"scalar": torch.tensor(2.0), "empty": torch.zeros(0, 3, dtype=torch.bfloat16)}
    tensors["turned"] = torch.nn.Parameter(torch.rand(3, 4)).T
    hc.save_file(tensors, "m.hc")
    dense = {name: tensor.contiguous() for name, tensor in tensors.items()}
    assert hc.decompress(Path("m.hc").read_bytes()) == peer.save(dense)
    assert peer.save(hc.load_file("m.hc", framework="pt")) == peer.save(dense)
    with hc.safe_open("m.hc", framework="pt") as file:
        for key in (np.s_[1:3, ::2], np.s_[2, 2]):
            assert torch.equal(file.get_slice("bfloat16")[key], tensors["bfloat16"][key])


def test_fp4_comes_in_pairs():
    pairs = torch.randint(256, (6, 5), dtype=torch.uint8)
    tensors = {"w": pairs.view(torch.float4_e2m1fn_x2), "u": pairs.clone(), "b": pairs > 9}
    hc.save_file(tensors, "m.hc")
    assert hc.decompress(Path("m.hc").read_bytes()) == peer.save(tensors)
    assert peer.save(hc.load_file("m.hc", framework="pt")) == peer.save(tensors)
    part = hc.safe_open("m.hc", framework="pt").get_slice("w")
    assert (part.get_shape(), part.get_dtype()) == ([6, 10], "F4")
    assert torch.equal(part[2:4, 1:].view(torch.uint8), pairs[2:4, 1:])
    Path("odd").write_bytes(peer.save(tensors).replace(b"[6,10]", b"[20,3]"))
    with pytest.raises(hc.HcError, match="pairs"):
        hc.load_file("odd", framework="pt")


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_the_workers_of_a_data_loader_read_windows(tokens, start):
    rows = tokens.astype("i4").reshape(-1, 1000)
    hc.save("rows.hc", rows)
    loader = torch.utils.data.DataLoader(
        hc.open_array("rows.hc"), batch_size=32, num_workers=2, multiprocessing_context=start
    )
    assert np.array_equal(torch.cat(list(loader)), rows)
