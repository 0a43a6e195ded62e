const { existsSync } = require('node:fs');
const { resolve } = require('node:path');

module.exports = (request, options) => {
  const source = request.startsWith('.') && resolve(options.basedir, request.replace(/\.js$/, '.ts'));
  const isOurs = source && source.endsWith('.ts') && !source.includes('node_modules') && existsSync(source);
  return isOurs ? source : options.defaultResolver(request, options);
};
