using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Cluster.Links;

/// <summary>From a worker or a gateway to itself and its sessions, every <see cref="Link.PulseInterval"/>.</summary>
internal sealed record Tick : ILocalMessage;
