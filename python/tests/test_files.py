"""The command's files, checked by dimod and numpy."""

import json
import subprocess
import sysconfig
from pathlib import Path

import dimod
import dimod.testing
import numpy as np
import pytest
from dimod.serialization import coo


def save(bqm, path):
    path.write_text(json.dumps(bqm.to_serializable()))
    return path


def load(path):
    return dimod.BinaryQuadraticModel.from_serializable(json.loads(path.read_text()))


def test_the_command_is_installed():
    program = Path(sysconfig.get_path("scripts"), "nibble")
    result = subprocess.run([program, "info", "-"], input=b"[[NaN]]", capture_output=True)
    assert result.returncode == 2 and b"NaN" in result.stderr


@pytest.mark.parametrize("size", [0, 1, 35])
@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_dimod_loads_models_and_samples(command, glass, tmp_path, size, vartype):
    bqm = glass(size, vartype)
    source = save(bqm, tmp_path / "in.json")
    command("convert", source, "-o", tmp_path / "out.json")
    assert load(tmp_path / "out.json") == bqm
    command("convert", source, "-o", tmp_path / "out.bqm")
    assert dimod.BinaryQuadraticModel.from_file((tmp_path / "out.bqm").read_bytes()) == bqm

    output = tmp_path / "samples.json"
    printed = command("anneal", source, "--steps", 20, "--reads", 9, "--json", "-o", output)
    samples = dimod.SampleSet.from_serializable(json.loads(output.read_text()))
    dimod.testing.assert_sampleset_energies(samples, bqm)
    assert samples.first.energy == json.loads(printed.stdout)["energy"]
    assert samples.record.num_occurrences.sum() == 9


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_dimod_loads_reduced_and_quantized_models(command, glass, tmp_path, vartype):
    bqm = glass(8, vartype)
    source, output = save(bqm, tmp_path / "in.json"), tmp_path / "out.json"
    best = dimod.ExactSolver().sample(bqm).first.energy
    for arguments in [["quantize", "--bits", 16], ["reduce"]]:
        command(*arguments, source, "-o", output)
        optimum = dimod.ExactSolver().sample(load(output)).first
        assert bqm.energy(optimum.sample) == pytest.approx(best)
    assert optimum.energy == pytest.approx(best)


def test_a_maximised_cut_keeps_its_energies(command, tmp_path):
    edges = {(0, 1): 1.5, (1, 2): -4, (0, 2): 2, (2, 3): 0.25}
    source = tmp_path / "graph.rudy"
    source.write_text("4 4\n" + "".join(f"{i + 1} {j + 1} {w}\n" for (i, j), w in edges.items()))
    command("convert", source, "-o", tmp_path / "model.json")
    command("anneal", source, "-o", tmp_path / "samples.json")
    cuts = dimod.ExactSolver().sample(load(tmp_path / "model.json"))
    samples = dimod.SampleSet.from_serializable(json.loads((tmp_path / "samples.json").read_text()))
    for state, energy in [*cuts.data(["sample", "energy"]), *samples.data(["sample", "energy"])]:
        assert energy == sum(w for (i, j), w in edges.items() if state[i] != state[j])
    assert samples.record.energy[0] == cuts.record.energy.max()


@pytest.mark.parametrize("family", ["subsum", "binclus", "vecquant"])
def test_dimod_loads_generated_models(command, tmp_path, family):
    command("generate", family, "-n", 10, "-o", tmp_path / "model.json")
    best = json.loads(command("anneal", tmp_path / "model.json", "--json").stdout)
    state = dict(zip(best["variables"], best["state"], strict=True))
    assert load(tmp_path / "model.json").energy(state) == pytest.approx(best["energy"])


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_dimods_binary_files_are_read(command, glass, tmp_path, version, dtype):
    bqm = dimod.BinaryQuadraticModel(glass(9), dtype=dtype)
    bqm.add_variable("alone")
    with bqm.to_file(version=version) as file:
        (tmp_path / "in").write_bytes(file.read())
    command("convert", tmp_path / "in", "-o", tmp_path / "out.json")
    assert load(tmp_path / "out.json") == bqm


def test_coo_goes_both_ways(command, tmp_path):
    bqm = dimod.BinaryQuadraticModel({3: 0.5, 90: -2}, {(3, 7): 1.25}, 0, "SPIN")
    (tmp_path / "in").write_text(coo.dumps(bqm, vartype_header=True))
    command("convert", tmp_path / "in", "-o", tmp_path / "out.json")
    assert load(tmp_path / "out.json") == bqm
    bqm.add_linear_from({4: 1e-30, 5: 1e30, 6: 0})
    written = command("convert", save(bqm, tmp_path / "in.json"), "--to", "coo", "-o", "-")
    assert coo.loads(written.stdout) == bqm


@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<f2", "i1", ">i8", "u2", "bool"])
def test_numpy_files_go_both_ways(command, tmp_path, dtype):
    matrix = np.random.default_rng(0).uniform(0 if dtype == "u2" else -99, 99, (5, 5))
    matrix = np.asfortranarray(matrix.astype(dtype))
    exact = matrix.astype(float)
    folded = np.triu(exact) + np.tril(exact, -1).T
    np.save(tmp_path / "in.npy", matrix)
    np.savetxt(tmp_path / "in.txt", exact)
    command("convert", tmp_path / "in.npy", "-o", tmp_path / "out.csv")
    assert np.array_equal(np.loadtxt(tmp_path / "out.csv", delimiter=","), folded)
    command("convert", tmp_path / "in.txt", "-o", tmp_path / "out.npy")
    assert np.array_equal(np.load(tmp_path / "out.npy"), folded)
