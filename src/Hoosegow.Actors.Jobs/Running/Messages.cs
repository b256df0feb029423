using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs.Rules;
using Hoosegow.Actors.Jobs.Storage;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>To the dispatcher: there may be a job to take, or a place for one.</summary>
internal sealed record Wake : ILocalMessage;

/// <summary>To <see cref="Turns"/>: these jobs, and no others, are this host's.</summary>
internal sealed record Assigned(IReadOnlyList<ActiveJob> Jobs) : ILocalMessage;

/// <summary>To a job's actor: an input for its rules.</summary>
internal sealed record Happened(JobInput Input) : ILocalMessage;

/// <summary>To a job's actor: another host may have the job, so its call must end now.</summary>
internal sealed record PlaceLost : ILocalMessage;
