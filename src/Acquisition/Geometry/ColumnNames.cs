namespace Field.Acquisition.Geometry;

internal enum Column { Station, X, Y, Elevation, Line, Index, Depth, Record, Role, Angle }

/// <summary>The words by which surveyors name a station table and its columns, in lower case. English comes first in each.</summary>
internal static class ColumnNames
{
    public static string[] Eastings { get; } =
        Split("e east easting este leste est ost oost rechts rechtswert ostwert восток 东 东坐标");

    public static Dictionary<string, Column> Columns { get; } = new (Column Column, string Names)[]
    {
        (Column.Station, "station stn sta point pt number no nr num id peg flag sp shot source receiver geophone channel shotpoint"),
        (Column.Station, "estaca estacion estación estacao estação punto ponto numero número piquet numéro stazione picchetto"),
        (Column.Station, "punkt punktnummer punktnr pkt nummer punt пикет пк точка номер 点号 桩号"),
        (Column.X, string.Join(' ', Eastings)),
        (Column.X, "x distance position chainage distancia distância distanza abstand entfernung afstand расстояние"),
        (Column.Y, "y n north northing norte nord noord hoch hochwert nordwert север 北 北坐标"),
        (Column.Elevation, "z h elevation elev elv el height hgt ht altitude alt rl level topo topography"),
        (Column.Elevation, "elevacion elevación elevacao elevação élévation cota cote altura altitud quota höhe hoehe hoogte"),
        (Column.Elevation, "высота отметка альтитуда 高程"),
        (Column.Line, "line linea línea linha ligne linie lijn линия профиль 线号"),
        (Column.Index, "index indice índice"),
        (Column.Depth, "depth profundidad profundidade profondeur profondita profondità tiefe diepte глубина 井深"),
        (Column.Record, "ffid record file registro archivo arquivo fichier enregistrement datei файл 文件号"),
        (Column.Role, "type kind role tipo typ тип"),
        (Column.Angle, "lat latitude lon long longitude latitud longitud latitudine longitudine широта долгота"),
    }.SelectMany(entry => Split(entry.Names).Select(name => (name, entry.Column))).ToDictionary();

    /// <summary>They add nothing to a name.</summary>
    public static string[] Fillers { get; } = Split("utm coord coordinate grid coordenada coordonnée coordinata koordinate de");

    public static string[] Heights { get; } =
        Split("ortho orthometric ellipsoid ellipsoidal ell msl asl amsl masl ahd navd odn above mean sea ground surface reduced gps");

    /// <summary>Like the two below, each without the s of a plural.</summary>
    public static string[] Sources { get; } =
        Split("shot source src sp vp shotpoint fuente fonte tiro disparo tir sorgenti quellen schüsse schusspunkte пв");

    public static string[] Receivers { get; } = Split(
        "receiver rec rcv geophone hydrophone sensor receptor receptore geofono geófono geofone geofoni récepteur géophone empfänger пп");

    public static string[] Stations { get; } = Split("station peg estaca estacione piquet stationen stazioni");

    private static string[] Split(string words) => words.Split(' ');
}
