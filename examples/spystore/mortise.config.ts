import { defineConfig } from 'mortise';
import { databaseUrl } from './src/data/database.js';
import { model } from './src/data/model.js';
import { loadSampleData } from './src/data/sample/load.js';

export default defineConfig({ model, url: databaseUrl, seed: loadSampleData });
