// CommonJS, because `require` alone loads a package both on demand and synchronously.
exports.yamlPackage = () => require('yaml');
exports.minimatchPackage = () => require('minimatch');
exports.cryptoModule = () => require('node:crypto');
exports.zlibModule = () => require('node:zlib');
