"""The peer: a task and an ORM session per job, and GLOP through pywraplp's expressions."""

import json
import os
import sys

from celery import Celery
from ortools.linear_solver import pywraplp
from sqlalchemy import JSON, create_engine
from sqlalchemy.orm import DeclarativeBase, Mapped, Session, mapped_column

app = Celery("textbook", broker=os.environ["FUZZYFREIGHT_REDIS_URL"])
app.conf.task_ignore_result = True
engine = create_engine(os.environ["FUZZYFREIGHT_DATABASE_URL"])


class Base(DeclarativeBase):
    pass


class Job(Base):
    __tablename__ = "textbook_jobs"
    id: Mapped[int] = mapped_column(primary_key=True)
    state: Mapped[str] = mapped_column(index=True)
    problem: Mapped[dict] = mapped_column(JSON)
    result: Mapped[dict | None] = mapped_column(JSON)


def rank(number):
    m, n, alpha, beta = number
    return (m + n) / 2 + (beta - alpha) / 4


def solve(problem):
    costs, solver = problem["costs"], pywraplp.Solver.CreateSolver("GLOP")
    rows, columns = range(len(costs)), range(len(costs[0]))
    x = {(i, j): solver.NumVar(0, solver.infinity(), "") for i in rows for j in columns}
    for i in rows:
        solver.Add(sum(x[i, j] for j in columns) <= rank(problem["supply"][i]))
    for j in columns:
        solver.Add(sum(x[i, j] for i in rows) >= rank(problem["demand"][j]))
    solver.Minimize(sum(rank(costs[i][j]) * x[i, j] for i, j in x))
    assert solver.Solve() == solver.OPTIMAL
    plan = [(i, j, q) for (i, j), variable in x.items() if (q := variable.solution_value())]
    cost = [sum(q * costs[i][j][part] for i, j, q in plan) for part in range(4)]
    return {"ranked_cost": solver.Objective().Value(), "cost": cost, "shipments": plan}


@app.task(name="solve_job")
def solve_job(job_id):
    with Session(engine, expire_on_commit=False) as session:
        job = session.get(Job, job_id)
        job.state = "running"
        session.commit()
        job.result, job.state = solve(job.problem), "done"
        session.commit()


if __name__ == "__main__":
    Base.metadata.create_all(engine)
    with open(sys.argv[1]) as lines:  # noqa: PTH123
        for line in lines:
            with Session(engine, expire_on_commit=False) as session:
                session.add(job := Job(state="queued", problem=json.loads(line)))
                session.commit()
            solve_job.delay(job.id)
