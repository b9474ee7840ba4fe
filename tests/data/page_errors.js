// Runs before the report's own script, and keeps whatever goes wrong in it.
const pageErrors = [];
addEventListener("error", event => pageErrors.push(event.message));
addEventListener("securitypolicyviolation", event => pageErrors.push(event.violatedDirective));
console.error = console.warn = message => pageErrors.push(message);
