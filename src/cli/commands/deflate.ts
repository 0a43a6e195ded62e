import { formatToWrite } from '../../compute/archive/format.js';
import { deflate } from '../../edge/archive/tar.js';
import { throwIfErrors } from '../../model/problems/diagnostic.js';
import { problemOf } from '../archives.js';
import type { Command } from '../command.js';

export const run: Command = async ({ services, operands: [tarFile = '', output = ''] }) => {
  await deflate(services, tarFile, output, formatToWrite(output)).catch((error: unknown) =>
    throwIfErrors([problemOf(`Cannot compress ${tarFile}`, error)]),
  );
};
