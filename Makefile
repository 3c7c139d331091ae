PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
# A machine with an NVIDIA driver also gets JAX for CUDA.
EXTRAS := $(shell command -v nvidia-smi >/dev/null && echo dev,cuda || echo dev)

QUICK := tests/model tests/intercriteria tests/formats/test_round_trips.py tests/formats/test_rule_tables.py
QUICK += tests/solver/test_answers.py tests/solver/test_against_highs.py

# The tests start many processes, and uv installs no bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: test test-floors quick lint demo paper bench bench-devices bench-all gpu-check stubs

test: $(INSTALLED)
	$(BIN)/pytest -n 3 --dist loadfile

test-floors: .venv-floors/installed
	.venv-floors/bin/pytest -n 3 --dist loadfile

quick: $(INSTALLED)
	$(BIN)/pytest -n 2 --dist loadfile $(QUICK)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint proto

demo: $(INSTALLED)
	$(BIN)/python examples/demo.py

paper: $(INSTALLED)
	$(BIN)/wfjax study benchmarks/instances/n20/*.json --runs 30 --out out/paper

bench: $(INSTALLED) .venv-peers/installed bench-devices
	for name in everyday calendars cold_start against_peers; do $(BIN)/python benchmarks/$$name.py || exit 1; done
	$(if $(ROSTERS),$(BIN)/python benchmarks/public.py $(ROSTERS) 'roster[01]*' 30)

bench-devices: $(INSTALLED)
	$(BIN)/python benchmarks/devices.py

bench-all: bench
	$(BIN)/python benchmarks/everyday.py 1 structured held-out
	for name in balance ablation one_solve sparse wards quality cores paper_speed paper_vmap batches large scaling rosters_in_files service endurance cluster; do $(BIN)/python benchmarks/$$name.py || exit 1; done

gpu-check: .venv-gpu/installed
	.venv-gpu/bin/python benchmarks/gpu_check.py

stubs: $(INSTALLED)
	$(BIN)/python -m grpc_tools.protoc -Iproto --plugin=$(BIN)/protoc-gen-mypy \
		--python_out=. --grpc_python_out=. --mypy_out=quiet:. proto/wfjax/v1/planner.proto

# uv is several times as fast as pip, but does not read the mirror from pip's settings.
$(INSTALLED): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --python $(BIN)/python --editable '.[$(EXTRAS)]' || $(BIN)/pip install --quiet --editable '.[$(EXTRAS)]'
	touch $@

# The lowest versions that pyproject.toml allows. The test tools must then fit those.
.venv-floors/installed: pyproject.toml $(INSTALLED)
	$(PYTHON) -m venv --clear .venv-floors
	$(BIN)/uv pip install --quiet --python .venv-floors/bin/python --resolution lowest-direct --editable '.[all]'
	$(BIN)/uv pip freeze --quiet --python .venv-floors/bin/python --exclude-editable --exclude setuptools > .venv-floors/floors.txt
	$(BIN)/uv pip install --quiet --python .venv-floors/bin/python --constraint .venv-floors/floors.txt --editable '.[test]'
	touch $@

# OR-Tools pins its own protobuf and HiGHS.
.venv-peers/installed:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/pip install --quiet highspy ortools pyscipopt scipy
	touch $@

# XLA's compiler for CUDA, without the libraries that only running needs. It would make JAX look for a GPU in the tests.
.venv-gpu/installed: pyproject.toml
	$(PYTHON) -m venv .venv-gpu
	.venv-gpu/bin/pip install --quiet --editable . nvidia-cuda-nvcc-cu12
	.venv-gpu/bin/pip install --quiet "jax-cuda12-plugin==$$(.venv-gpu/bin/python -c 'import jax; print(jax.__version__)')"
	touch $@
