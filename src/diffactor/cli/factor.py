"""`diffactor factor`."""

from __future__ import annotations

import sys
from argparse import Namespace

from diffactor.api.supervisor import supervised
from diffactor.cli import status
from diffactor.cli.common import json_text, read_operator
from diffactor.cli.explain import counted, factorization_text, statistics_text
from diffactor.cli.progress import StatusLine
from diffactor.cli.scope import command_scope
from diffactor.factoring.results import is_proof
from diffactor.factoring.task import Progress
from diffactor.printing.render import latex_text
from diffactor.text.formats import to_text


def _progress_text(progress: Progress) -> str:
    text = f"order {progress.order}: {progress.stage}"
    if progress.precision:
        text += f", {progress.precision} bits, {counted(progress.matrices, 'matrix', 'matrices')} done"
    return text


def run(options: Namespace) -> int:
    with command_scope(options.timeout) as scope, StatusLine() as line:
        operator = read_operator(options.operator, options.syntax)
        result = supervised(
            operator,
            timeout=scope.deadline,
            worker=scope.worker(),
            method=options.method,
            seed=options.seed,
            jobs=options.jobs,
            one_step=options.one_step,
            report=(lambda progress: line.show(_progress_text(progress))) if line.enabled else None,
            catch_interrupt=True,
        )
    if options.json:
        print(json_text(result.to_dict()))
    elif options.format:
        print(
            latex_text(result.factors)
            if options.format == "latex"
            else to_text(result.factors, options.format)
        )
        for number, proof in enumerate(result.proofs, 1):
            if not is_proof(proof):
                print(f"diffactor: factor {number} is undecided: {proof['reason']}", file=sys.stderr)
    else:
        print(factorization_text(result))
    if options.stats:
        print(
            statistics_text(result.statistics),
            file=sys.stderr if options.json or options.format else sys.stdout,
        )
    # One step asks for a factor or a proof, and either answers it.
    is_answer = result.proved or (options.one_step and len(result.factors) > 1)
    return status.PROVED if is_answer else status.UNDECIDED
