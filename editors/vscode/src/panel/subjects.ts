import type * as vscode from "vscode";
import type { Move } from "../moves";
import type { Server } from "../server";
import { Model } from "./model";
import { questionsAbout } from "./serverQuestions";

/** A document that the panel has shown. */
export interface Subject {
  source: vscode.Uri;
  model: Model;
}

/** Keeps each document's protocol and run while the panel shows another. */
export class Subjects {
  private all: Subject[] = [];

  constructor(private readonly server: Server) {}

  find(source: vscode.Uri): Subject | undefined {
    return this.all.find((subject) => subject.source.toString() === source.toString());
  }

  add(source: vscode.Uri): Subject {
    const ask = questionsAbout(() => subject.source, this.server);
    const subject: Subject = { source, model: new Model(ask) };
    this.all.push(subject);
    return subject;
  }

  /** Updates the URIs after a rename. A moved document replaces any that had its new URI. */
  move(move: Move): void {
    const moved = this.all.filter(({ source }) => move(source).toString() !== source.toString());
    for (const subject of moved) {
      const target = move(subject.source);
      const replaced = this.find(target);
      this.all = this.all.filter((other) => other !== replaced);
      subject.source = target;
    }
  }

  clear(): void {
    this.all = [];
  }
}
