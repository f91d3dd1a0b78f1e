import { Component, type ReactNode } from 'react';
import { Empty } from '../ui/states';

/** Keeps a screen that throws from taking the menu and the notices with it. */
export class Boundary extends Component<{ children: ReactNode }, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError(): { failed: boolean } {
    return { failed: true };
  }

  override render(): ReactNode {
    if (!this.state.failed) return this.props.children;
    return (
      <Empty title="This screen could not be shown">
        <button className="button" onClick={() => this.setState({ failed: false })}>
          Try again
        </button>
      </Empty>
    );
  }
}
