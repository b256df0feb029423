using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Diagnostics;

/// <param name="Problem">Why calls cannot be taken now, or null if they can.</param>
/// <param name="Capacity">How many calls can run at once.</param>
/// <param name="Running">How many do, with idle leases counted in.</param>
/// <param name="Queued">How many wait.</param>
/// <param name="Idle">Containers that are ready for a call.</param>
/// <param name="Starting">Containers that are starting, or cleaning up after a call.</param>
/// <param name="Removing">Containers on their way out.</param>
internal sealed record SandboxStatus(
    string? Problem,
    int Capacity,
    int Running,
    int Queued,
    int Idle = 0,
    int Starting = 0,
    int Removing = 0
) : ILocalMessage;
