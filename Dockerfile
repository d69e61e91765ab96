FROM python:3.11-slim AS build
# smt has no wheel for arm64.
RUN apt-get update && apt-get install --yes --no-install-recommends g++
WORKDIR /source
COPY . .
RUN python -m venv /opt/sitewright && /opt/sitewright/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim
# rasterio's wheels need the system's expat.
RUN apt-get update && apt-get install --yes --no-install-recommends libexpat1 && rm -rf /var/lib/apt/lists/* \
    && useradd --create-home --uid 10001 sitewright \
    && install --directory --owner sitewright /var/cache/sitewright
COPY --from=build /opt/sitewright /opt/sitewright
ENV PATH=/opt/sitewright/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/sitewright \
    SITEWRIGHT_HOST=0.0.0.0
USER sitewright
WORKDIR /home/sitewright
EXPOSE 8000
CMD ["sitewright", "serve", "--require-keys"]
