# Needs Coq 8.16, OCaml 4.13 or later, findlib and Zarith.
# On Debian: apt-get install make coq ocaml-findlib libzarith-ocaml-dev

COQC := coqc -q -noglob -R . Exactoc
PROOFS := $(filter-out Assumptions.v program/%,$(wildcard *.v */*.v))
PROGRAM := native.ml verified.mli verified.ml json_text.ml report.ml limits.ml main.ml

.PHONY: all assumptions clean
.DELETE_ON_ERROR:

all: verified-check $(PROOFS:.v=.vo)

%.vo: %.v
	$(COQC) $<

build/verified.ml: program/Extraction.v Checker.vo
	$(COQC) -w -extraction $<

verified-check: build/verified.ml $(wildcard program/*.ml)
	cp program/*.ml build
	cd build && ocamlfind ocamlopt -w -a -inline 100 -package zarith,unix -linkpkg $(PROGRAM) -o ../$@

# Fails if a proof is left open anywhere, or if a theorem of Assumptions.v rests on anything.
assumptions: $(PROOFS:.v=.vo)
	@! grep -nwE 'Admitted|admit|Abort|Axioms?|Conjectures?|Parameters?|bypass_check|Checking' *.v */*.v
	@$(COQC) Assumptions.v > build/assumptions.txt
	@cat build/assumptions.txt
	@test "$$(grep -c '^Closed under the global context' build/assumptions.txt)" = "$$(grep -c '^Print Assumptions' Assumptions.v)"

clean:
	rm -rf build verified-check .*.cache
	rm -f *.vo* */*.vo* .*.aux */.*.aux

build/dependencies: $(PROOFS)
	@mkdir -p build
	coqdep -R . Exactoc $(PROOFS) > $@

ifneq ($(MAKECMDGOALS),clean)
include build/dependencies
endif
