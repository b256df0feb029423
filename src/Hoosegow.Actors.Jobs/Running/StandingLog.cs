using Hoosegow.Actors.Diagnostics;

namespace Hoosegow.Actors.Jobs.Running;

/// <summary>Logs a host's standing when it changes, and not at every pass.</summary>
internal sealed class StandingLog(Telemetry telemetry)
{
    private Standing? _last;

    public void Note(Standing standing)
    {
        switch (standing)
        {
            case Standing.Owner when _last is Standing.StandingBy or Standing.Unknown:
                telemetry.JobsRunHere();
                break;
            case Standing.StandingBy standby when standby != _last:
                telemetry.JobsDoNotRunHere(standby.Because);
                break;
            case Standing.Unknown unknown when unknown != _last:
                telemetry.JobStoreFailed(unknown.Problem);
                break;
        }

        _last = standing;
    }
}
