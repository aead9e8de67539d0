"""EPM and OEPM in the broadcasting-satellite Plans, and who is affected (ITU-R BO.1293-2).

signals, neighbours   what each emission occupies, and so whose sums it enters
paths, scene          the input as arrays
offsets, coupling     an interferer's share of the spectrum, and its gain along the path
aggregate, links      the sums, with and without each network
verdicts, rows        margins and findings, and the two tables
"""

from examiner.examinations.plans.examination import Plans

EXAMINATION = Plans()
