#!/usr/bin/env node
import { runAndExit } from './exit.js';
import { createProgram } from './program.js';

await runAndExit(createProgram());
