using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;

namespace Field.Realtime.Engine;

/// <summary>The bad records and sensors that the crew had heard of when a harvest began. Checking their shots again is no news.</summary>
internal sealed class ToldFaults
{
    private readonly Dictionary<Subject, Severity> told = [];

    /// <param name="sensors">An alert names only those of its sensors that were last in the spread.</param>
    public ToldFaults(IEnumerable<Alert> alerts, IEnumerable<BadSensor> sensors)
    {
        foreach (BadSensor sensor in sensors)
            told[SubjectOf(sensor.Site)] = Severity.Warning;
        foreach (Finding finding in alerts.Where(alert => alert.Source == AlertSource.Quality).Select(alert => alert.Finding))
        {
            foreach (Subject subject in SubjectsOf(finding))
                told[subject] = (Severity)Math.Max((int)finding.Severity, (int)told.GetValueOrDefault(subject));
        }
    }

    public bool Include(Finding finding) => told.Count > 0 && SubjectsOf(finding).ToArray() is [_, ..] subjects
        && Array.TrueForAll(subjects, subject => told.TryGetValue(subject, out Severity severity) && severity >= finding.Severity);

    private static IEnumerable<Subject> SubjectsOf(Finding finding) => finding.Kind switch
    {
        AlertKind.Receiver => finding.Sites.Select(SubjectOf),
        AlertKind.Misfire or AlertKind.Timing or AlertKind.Position or AlertKind.Polarity or AlertKind.Noise =>
            finding.Ffids.Select(ffid => new Subject(finding.Kind, ffid, default)),
        _ => [],
    };

    private static Subject SubjectOf(Site sensor) => new(AlertKind.Receiver, 0, sensor.Position.GetValueOrDefault());

    private readonly record struct Subject(AlertKind Kind, int Ffid, Point Receiver);
}
