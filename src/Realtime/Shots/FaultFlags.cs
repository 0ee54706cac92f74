using Field.Acquisition;

namespace Field.Realtime.Shots;

/// <summary>Until its caller is optimised, <see cref="Enum.HasFlag"/> boxes twice, which tells on a path that every trace takes.</summary>
internal static class FaultFlags
{
    public static bool Has(this TraceFaults faults, TraceFaults fault) => (faults & fault) == fault;

    public static bool Has(this SensorFaults faults, SensorFaults fault) => (faults & fault) == fault;
}
