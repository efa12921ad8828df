import { mainScenarios } from "./universal";

mainScenarios("node-host", "workspace");
