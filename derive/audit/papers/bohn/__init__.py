"""J. Bohn, J. Rebaza and K. Speer, Continuous threshold prey harvesting in predator-prey models."""

from derive.audit.papers.bohn import bionomic, discussion, model_one, model_two

CLAIMS = [*model_one.CLAIMS, *bionomic.CLAIMS, *model_two.CLAIMS, *discussion.CLAIMS]
