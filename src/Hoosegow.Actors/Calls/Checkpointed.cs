namespace Hoosegow.Actors.Calls;

/// <summary>The inmate saved a value for the next attempt to start from.</summary>
internal sealed record Checkpointed(string CallId, PackedValue Value) : CallEvent(CallId);
