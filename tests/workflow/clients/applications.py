"""Runs ORM queries, unchanged, with atoll.accelerate off and on.

The plan must use atoll's index, and the rows must be those of PostGIS.
"""

import os
from typing import Any

import django
import geoalchemy2
import sqlalchemy
from django.conf import settings
from sqlalchemy import func, orm

AREA = "POLYGON((24 60, 26 60.2, 25 61.5, 24 60))"
SPOT = "POINT(24.9 60.2)"


def compare(name: str, execute: Any, rows: Any, plan: Any) -> None:
    answers = []
    for setting in ["off", "on"]:
        execute(f"SET atoll.accelerate = {setting}")
        answers.append(rows())
        assert ("shops_atoll" in plan()) == (setting == "on"), plan()
    assert answers[0] == answers[1] and answers[0], name
    print(name)


def with_geodjango() -> None:
    database = {
        "ENGINE": "django.contrib.gis.db.backends.postgis",
        "NAME": os.environ["PGDATABASE"],
    }
    settings.configure(DATABASES={"default": database})
    django.setup()
    from django.contrib.gis.db import models
    from django.contrib.gis.db.models.functions import GeometryDistance
    from django.contrib.gis.geos import GEOSGeometry
    from django.contrib.gis.measure import D
    from django.db import connection

    class Shop(models.Model):  # type: ignore[misc]
        geog = models.PointField(geography=True)

        class Meta:
            app_label = "app"
            db_table = "shops"

    area, spot = GEOSGeometry(AREA, srid=4326), GEOSGeometry(SPOT, srid=4326)
    for name, query in {
        "dwithin": Shop.objects.filter(geog__dwithin=(spot, D(km=20))),
        "intersects": Shop.objects.filter(geog__intersects=area),
        "coveredby": Shop.objects.filter(geog__coveredby=area),
        "nearest": Shop.objects.order_by(GeometryDistance("geog", spot))[:5],
    }.items():
        compare(
            f"django {name}",
            connection.cursor().execute,
            lambda query=query: sorted(shop.id for shop in query.all()),
            query.explain,
        )


def with_geoalchemy() -> None:
    class Base(orm.DeclarativeBase):
        pass

    class Shop(Base):
        __tablename__ = "shops"
        id = orm.mapped_column(sqlalchemy.Integer, primary_key=True)
        geog = orm.mapped_column(geoalchemy2.Geography("POINT", srid=4326))

    engine = sqlalchemy.create_engine("postgresql+psycopg://")
    sent: list[Any] = []
    sqlalchemy.event.listen(
        engine, "before_cursor_execute", lambda *event: sent.append(event[2:4])
    )
    area, spot = (geoalchemy2.WKTElement(text, srid=4326) for text in [AREA, SPOT])
    shops = sqlalchemy.select(Shop.id)
    with engine.connect() as connection:

        def plan(query: Any) -> str:
            connection.execute(query)
            text, parameters = sent[-1]
            return str(connection.exec_driver_sql(f"EXPLAIN {text}", parameters).all())

        for name, query in {
            "dwithin": shops.where(func.ST_DWithin(Shop.geog, spot, 20000)),
            "intersects": shops.where(Shop.geog.ST_Intersects(area)),
            "nearest": shops.order_by(Shop.geog.distance_centroid(spot)).limit(5),
        }.items():
            compare(
                f"sqlalchemy {name}",
                connection.exec_driver_sql,
                lambda query=query: sorted(connection.scalars(query)),
                lambda query=query: plan(query),
            )


with_geodjango()
with_geoalchemy()
