#!/usr/bin/env node
import { runAndExit } from './cli/exit.js';
import { createProgram } from './cli/program.js';
import * as mortise from './index.js';
import * as spec from './spec.js';

await runAndExit(createProgram({ mortise, 'mortise/spec': spec }));
