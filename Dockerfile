FROM python:3.13-slim

COPY . /source
RUN pip install --no-cache-dir -c /source/constraints.txt /source \
    && rm -r /source \
    && useradd --create-home --uid 10001 fuzzyfreight

USER 10001
WORKDIR /home/fuzzyfreight
ENTRYPOINT ["fuzzyfreight"]
CMD ["--help"]
