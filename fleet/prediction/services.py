"""Saving and deleting calculations, for pages and the API alike."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from fleet.accounts import audit
from fleet.accounts.concurrency import refuse_if_stale
from fleet.accounts.models import User
from fleet.accounts.scoping import WHOLE_FLEET
from fleet.methods.declared import Fault, InvalidInput, plain, read
from fleet.methods.machine.inputs import Machine
from fleet.methods.machine.prediction import Predicted, predict
from fleet.prediction.diagrams.structure import Block, path_of, read_structure, walk
from fleet.prediction.faults import refusal
from fleet.prediction.models import BlockDiagram, Calculation, Prediction
from fleet.register.models import EquipmentModel
from fleet.rollups.scope import resolve
from fleet.rollups.selection import Selection


def result_of(prediction: Prediction) -> Predicted:
    return predict(read(Machine, prediction.inputs))


def check_part(part: str) -> None:
    """A misspelt part would look like one that never fails."""
    try:
        resolve(Selection().where({"part": part}), WHOLE_FLEET)
    except ValidationError as error:
        raise ValidationError({"part": _("No parts list or failure act names this part.")}) from error


def _save(calculation: Calculation, user: User | None, version: str | None) -> None:
    if calculation.part:
        if not calculation.model_id:
            raise ValidationError({"part": _("Choose the model that this part belongs to.")})
        check_part(calculation.part)
    if version is not None:
        refuse_if_stale(calculation, version)
    audit.save(calculation, user=user)
    calculation.refresh_from_db()  # A version is a digest of the values as the database gives them back.


@transaction.atomic
def save_prediction(prediction: Prediction, *, user: User | None, version: str | None = None) -> None:
    """Only inputs that the method accepts are stored, so a stored prediction always has a result."""
    try:
        prediction.inputs = plain(result_of(prediction).machine)
    except InvalidInput as error:
        raise refusal(error, "inputs") from error
    if prediction.pk and prediction.variant_of_id == prediction.pk:
        raise ValidationError({"variant_of": _("A prediction cannot be a variant of itself.")})
    _save(prediction, user, version)


@transaction.atomic
def save_diagram(diagram: BlockDiagram, *, user: User | None, version: str | None = None) -> None:
    """A diagram may be saved unfinished, with an empty group; its result then says what is missing."""
    try:
        top = read_structure(diagram.structure)
        _check_sources(diagram, top)
    except InvalidInput as error:
        raise refusal(error, "structure") from error
    if bool(diagram.engine_type) != bool(diagram.power_kw):
        raise ValidationError({"power_kw": _("The norms need both the engine type and the power.")})
    diagram.structure = plain(top)
    _save(diagram, user, version)


def _check_sources(diagram: BlockDiagram, top: Block) -> None:
    """A record that has gone since it was chosen is let through, or it would block the edits that put it right."""
    stored = BlockDiagram.objects.filter(pk=diagram.pk).values_list("structure", flat=True).first()
    earlier = [block for _address, block in walk(read_structure(stored))] if stored else []
    for name, rows in (("prediction", Prediction.objects.all()), ("model", EquipmentModel.objects.all())):
        known = {None, *(getattr(block, name) for block in earlier), *rows.values_list("pk", flat=True)}
        for address, block in walk(top):
            if getattr(block, name) not in known:
                raise InvalidInput(Fault((*path_of(address), name), "no_such_record"))


@transaction.atomic
def delete_calculation(calculation: Calculation, *, user: User | None) -> None:
    if isinstance(calculation, Prediction):
        for diagram in BlockDiagram.objects.all():
            if any(block.prediction == calculation.pk for _address, block in walk(read_structure(diagram.structure))):
                message = _("The block diagram “%(name)s” uses this prediction. Change that block first.")
                raise ValidationError(message % {"name": diagram})
    audit.delete(calculation, user=user)
