from functools import partial
from typing import Annotated

from fastapi import APIRouter, Path, Response

from app.db import utc_now
from app.errors import NotFoundError, problems
from app.quotes.answers import ANSWERS, JSON, AnswersDep
from app.schemas import Id
from app.sensitivities import service
from app.sensitivities.schemas import StudyIn, StudyOut
from app.transaction import SessionDep

router = APIRouter(prefix=service.URL, tags=["Sensitivities"])


@router.post("", status_code=201, response_model=StudyOut, responses=ANSWERS)
def create_study(request: StudyIn, session: SessionDep, answers: AnswersDep) -> Response:
    """Price a contract under changed assumptions, on common random numbers. Heavy work answers 202 with a job."""
    study = service.prepare_study(session, service.Submission(request=request, today=utc_now().date()))
    return answers.answer(study.batch, partial(service.store_study, session, study), service.JOB_KIND, study.submission)


@router.get("/{study_id}", response_model=StudyOut, responses=problems(NotFoundError))
def read_study(study_id: Annotated[Id, Path(description="The study's id.")], session: SessionDep) -> Response:
    """Read a sensitivity study, byte for byte as it was first given."""
    return Response(service.read_study(session, study_id), media_type=JSON)
