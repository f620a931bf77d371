import { defineConfig } from 'mortise';
import { databaseUrl } from './src/infrastructure/database.js';
import { model } from './src/infrastructure/model.js';
import { loadSampleData } from './src/infrastructure/sample-data.js';

export default defineConfig({ model, url: databaseUrl, seed: loadSampleData });
