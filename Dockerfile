FROM node:22.20.0-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:22.20.0-bookworm-slim
COPY --from=build /app /app
RUN ln -s /app/dist/cli/main.js /usr/local/bin/weir
USER node
WORKDIR /home/node
ENTRYPOINT ["weir"]
CMD ["--help"]
