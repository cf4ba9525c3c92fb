from functools import cache

from derive.audit.judge import Judge
from tests.examples import analysed, kernels


@cache
def judge(name):
    return Judge(analysed(name), kernels(name))


def finding(claim):
    return judge(claim.notation.model.name).finding(claim)
