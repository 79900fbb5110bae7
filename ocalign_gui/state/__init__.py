"""What the window holds, and the threads that keep it current. No widgets."""
