FROM python:3.11-slim

# GDAL, in rasterio's wheel, links to the system's expat.
RUN apt-get update \
    && apt-get install -y --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /opt/crimeclock
COPY requirements.txt ./
RUN pip install --no-cache-dir -r requirements.txt

COPY pyproject.toml README.md LICENSE ./
COPY backend backend
COPY workers workers
COPY frontend frontend
COPY frontend_assets frontend_assets
RUN pip install --no-cache-dir --no-deps .

RUN useradd --create-home --uid 10001 crimeclock \
    && install -d -o crimeclock -m 700 /workspace
USER 10001
WORKDIR /home/crimeclock
ENV CRIMECLOCK_WORKSPACE=/workspace
EXPOSE 8050
CMD ["crimeclock", "serve", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
