// The API's reference. Whoever is signed in to the dashboard can try the routes at once.
import { storedKey } from "./session.js";

const viewer = SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#reference",
  deepLinking: true,
  defaultModelsExpandDepth: 0,
  validatorUrl: null,
  onComplete: () => storedKey() && viewer.preauthorizeApiKey("key", storedKey()),
});
