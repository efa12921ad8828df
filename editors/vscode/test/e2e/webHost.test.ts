import { mainScenarios } from "./universal";

mainScenarios("web-host", "web");
