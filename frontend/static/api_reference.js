// The API's reference. A request that is tried here goes with the reader's own login, unless a token is given.
const reference = document.getElementById("reference");
SwaggerUIBundle({
  domNode: reference,
  url: reference.dataset.schema,
  validatorUrl: null, // it would call another site
  requestInterceptor: (request) => {
    request.headers["X-CSRFToken"] = reference.dataset.csrf;
    return request;
  },
});
