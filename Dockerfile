FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 FLEET_DATA_DIR=/data
WORKDIR /src
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md ./
COPY fleet fleet
COPY dashboards dashboards
COPY tasks tasks
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 10001 --create-home fleet \
    && install -d -o fleet -g fleet -m 700 /data

USER fleet
WORKDIR /home/fleet
VOLUME /data
EXPOSE 8000
CMD ["fleet-reliability", "serve", "--host", "0.0.0.0", "--port", "8000"]
