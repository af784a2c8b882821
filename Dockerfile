FROM python:3.11-slim

ENV PYTHONUNBUFFERED=1 FLEET_DATA_DIR=/data FLEET_BACKUP_DIR=/backups
# For Chinese, Japanese and Korean names in PDFs.
RUN apt-get update \
    && apt-get install -y --no-install-recommends fonts-noto-cjk \
    && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md ./
COPY fleet fleet
COPY dashboards dashboards
COPY tasks tasks
RUN pip install --no-cache-dir --no-deps . \
    && useradd --uid 10001 --create-home fleet \
    && install -d -o fleet -g fleet -m 700 /data /backups

USER fleet
# So that `fleet-reliability backup FILE` writes to a volume.
WORKDIR /backups
VOLUME /data /backups
EXPOSE 8000
CMD ["fleet-reliability", "serve", "--host", "0.0.0.0", "--port", "8000"]
