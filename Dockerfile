FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/hisweb \
    && /opt/hisweb/bin/pip install --no-cache-dir --constraint requirements.txt .

FROM python:3.11-slim
RUN useradd --uid 1000 --create-home hisweb && install -d -o hisweb -m 700 /data
COPY --from=build /opt/hisweb /opt/hisweb
WORKDIR /app
COPY manage.py .
ENV PATH=/opt/hisweb/bin:$PATH HISWEB_HOME=/data HISWEB_CACHE=/data/cache
USER 1000
VOLUME /data
EXPOSE 8000
CMD ["hisweb", "serve", "--host", "0.0.0.0"]
