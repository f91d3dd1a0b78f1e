import { ConfigError } from '../config/problems.js';
import { GatewayError, toError } from '../domain/errors.js';
import { BackupError } from '../store/backup/restored.js';

/** Ends a command with a message that the user can act on. */
export class CommandError extends Error {}

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'it, or its folder, does not exist',
  EISDIR: 'it is a folder, not a file',
  EEXIST: 'it is a file, not a folder',
  ENOTDIR: 'a part of that path is a file, not a folder',
  EACCES: 'this user has no right to',
};

/** What to print for a failed command. Only a fault of the program itself gets a stack trace. */
export function describeFailure(thrown: unknown): string {
  const error: NodeJS.ErrnoException & { address?: string; port?: number; hostname?: string; dest?: string } =
    toError(thrown);
  if (error instanceof ConfigError || error instanceof CommandError || error instanceof BackupError)
    return error.message;
  if (error instanceof GatewayError) {
    const told = error.code === 'STORE_UNAVAILABLE' && error.cause instanceof Error;
    return told ? toError(error.cause).message : error.message;
  }
  if (error.code === 'EADDRINUSE') return `Port ${error.port} is in use. Choose another with --port.`;
  if (error.syscall === 'listen' || error.syscall === 'getaddrinfo') {
    return `Cannot listen on ${error.address ?? error.hostname} (${error.code}). Check --host and --port.`;
  }
  const reason = FILE_FAULTS[error.code ?? ''];
  if (reason && error.path) return `Cannot use ${error.dest ?? error.path}: ${reason}.`;
  return error.syscall ? error.message : (error.stack ?? error.message);
}
