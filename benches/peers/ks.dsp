// Faust's Karplus-Strong string. Its longest string is raised from 3 m, so that it reaches key 28.
pm = library("physmodels.lib")[maxLength = 9;];
process = pm.ks(pm.f2l(hslider("frequency", 440, 20, 5000, 0.001)), 0.01);
