// Starts Swagger UI. By default it would fetch a badge from a validator on the internet.
globalThis.SwaggerUIBundle({ url: "openapi.json", dom_id: "#docs", deepLinking: true, validatorUrl: null });
