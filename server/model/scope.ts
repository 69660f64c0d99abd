import type { Class, Entity, Func } from './symbols';
import { classOf } from './types';

interface Entry {
  entity: Entity;
  /** The token index from which the name is visible. */
  position: number;
}

const overloadsOf = (entity: Entity | undefined): Func[] => (entity?.kind === 'functions' ? entity.overloads : []);

export class Scope {
  private readonly entries = new Map<string, Entry>();
  /** Namespaces whose names are visible here: inline and unnamed ones, and those of using-directives. */
  readonly imports: Scope[] = [];
  /** The class whose members it holds. */
  class: Class | undefined;
  /** The function that it lies in. */
  function: Func | undefined;
  /** How many template parameter lists lie around it. */
  templateDepth: number;
  /** Whether some template parameter around it has no known argument. */
  isGeneric: boolean;
  isInstance: boolean;
  isInline = false;
  /** Whether it is the library's, whose names come before all of the user's. */
  isAmbient = false;

  constructor(
    readonly kind: 'namespace' | 'class' | 'template' | 'block',
    readonly parent: Scope | undefined,
    readonly qualifiedName: string = parent?.qualifiedName ?? '',
  ) {
    this.function = parent?.function;
    this.templateDepth = (parent?.templateDepth ?? 0) + Number(kind === 'template');
    this.isGeneric = parent?.isGeneric ?? false;
    this.isInstance = parent?.isInstance ?? false;
  }

  /** Where a declaration that is written here puts its name. */
  get home(): Scope {
    return this.kind === 'template' && this.parent ? this.parent.home : this;
  }

  get namespace(): Scope {
    return this.kind === 'namespace' || !this.parent ? this : this.parent.namespace;
  }

  get enclosingClass(): Class | undefined {
    return this.class ?? this.parent?.enclosingClass;
  }

  qualify(name: string): string {
    return this.qualifiedName ? `${this.qualifiedName}::${name}` : name;
  }

  declare(name: string, entity: Entity, position = 0): void {
    this.entries.set(name, { entity, position });
  }

  /** What is declared here itself. */
  get names(): ReadonlyMap<string, Entry> {
    return this.entries;
  }

  own(name: string): Entity | undefined {
    return this.entries.get(name)?.entity;
  }

  /** As after `scope::`. Of a namespace's names, only those declared before the token at `position` are seen. */
  member(name: string, position = Infinity, visited?: Set<Scope>): Entity | undefined {
    const entry = this.entries.get(name);
    let found =
      entry && (this.kind !== 'namespace' || this.isAmbient || entry.position <= position) ? entry.entity : undefined;
    if (found && (found.kind !== 'functions' || this.class)) return found;
    const others = this.class?.bases.flatMap((base) => classOf(base.type)?.scope ?? []) ?? this.imports;
    if (others.length === 0) return found;
    const seen = (visited ?? new Set()).add(this);
    for (const other of others) {
      const more = seen.has(other) ? undefined : other.member(name, position, seen);
      if (found && more?.kind === 'functions') {
        found = { kind: 'functions', overloads: [...new Set([...overloadsOf(found), ...more.overloads])] };
      }
      found ??= more;
      if (found && found.kind !== 'functions') break;
    }
    return found;
  }

  lookUp(name: string, position = Infinity): Entity | undefined {
    return this.member(name, position) ?? this.parent?.lookUp(name, position);
  }
}
